#!/usr/bin/env python3
"""Django's own commands, on the laboratory that TRIPLEPOINT_DATA_DIR names."""

import os
import sys

from django.core.management import execute_from_command_line

from triplepoint import data_folder

if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "triplepoint.settings")
    data_folder.prepare(data_folder.location())
    execute_from_command_line(sys.argv)
