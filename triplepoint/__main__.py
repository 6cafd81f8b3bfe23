import sys

from triplepoint.cli import main

sys.exit(main())
