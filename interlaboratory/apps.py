from django.apps import AppConfig


class InterlaboratoryConfig(AppConfig):
    name = "interlaboratory"
    label = "comparisons"  # its tables, migrations and backups carry this name
