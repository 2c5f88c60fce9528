"""`python -m tadpole_cli` runs the `tadpole` command."""

from tadpole_cli.main import main

raise SystemExit(main())
