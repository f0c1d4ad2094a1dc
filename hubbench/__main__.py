import sys

from hubbench.cli import main

sys.exit(main())
