import sys

from mateq.cli import main

sys.exit(main())
