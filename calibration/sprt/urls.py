from django.urls import include, path

from calibration.sprt.views import batches, bench, measuring, stabilization, uncertainty

_JOB = [
    path("batch/", batches.put_in_batch, name="put_in_batch"),
    path("water-point/", stabilization.record_water_point, name="record_water_point"),
    path("call/", stabilization.record_call, name="record_call"),
    path("anneal/", stabilization.record_anneal, name="record_anneal"),
    path("anneal/set-aside/", stabilization.set_anneal_aside, name="set_anneal_aside"),
    path("waive-annealing/", stabilization.waive_annealing, name="waive_annealing"),
    path("points/<slug:point>/", measuring.record_point, name="record_point"),
    path("points/<slug:point>/waive/", measuring.waive_point, name="waive_point"),
    path("upload/", measuring.upload_results, name="upload_results"),
    path("measurements/<int:measurement_id>/set-aside/", measuring.set_aside, name="set_aside"),
    path("measurements/<int:measurement_id>/retype/", measuring.retype, name="retype"),
    path("measure-again/", measuring.measure_again, name="measure_again"),
    path("uncertainty/<slug:page>/", uncertainty.study, name="uncertainty"),
    path("monte-carlo/", uncertainty.start_monte_carlo, name="start_monte_carlo"),
]

urlpatterns = [
    path("jobs/<int:pk>/", include(_JOB)),
    path("uploads/<int:pk>/", measuring.download_upload, name="download_upload"),
    path("monte-carlo/<int:pk>/", uncertainty.monte_carlo_progress, name="monte_carlo_progress"),
    path("bench/measure/", bench.measure, name="measure"),
    path("bench/watch/", bench.watch, name="watch"),
    path("bench/anneal/", bench.start_firing, name="start_firing"),
    path("batches/", batches.batch_list, name="batches"),
    path("batches/<int:pk>/", batches.batch_detail, name="batch"),
    path("batches/<int:pk>/open/<slug:point>/", batches.open_plateau, name="open_plateau"),
    path("plateaus/<int:pk>/close/", batches.close_plateau, name="close_plateau"),
    path("plateaus/<int:pk>/water/", batches.check_water_point, name="check_water_point"),
    path("plateaus/<int:pk>/abandon/", batches.abandon_plateau, name="abandon_plateau"),
]
