"""Piloting a comparison between laboratories."""

__all__: list[str] = []
