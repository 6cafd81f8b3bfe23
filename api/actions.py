"""The actions that `calibration` and its procedures declare, and their addresses here."""

from django.urls import Resolver404, resolve

from calibration.actions import all_actions

PREFIX = "/api/v1"
# By the name of the page's route.
ACTIONS = {action.name: action for action in all_actions()}


def address_of(page_url: str) -> str | None:
    """The API's address for what a page does, or None if only a browser can do it."""
    try:
        route = resolve(page_url).url_name
    except Resolver404:
        return None
    return PREFIX + page_url if route in ACTIONS else None
