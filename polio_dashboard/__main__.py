"""`python -m polio_dashboard` is the `polio` command."""

import sys

from polio_dashboard.cli import main

sys.exit(main())
