"""`python -m explorer`, for where the `explorer` command is not on PATH."""

import sys

from explorer.cli import main

sys.exit(main())
