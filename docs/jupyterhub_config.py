"""A JupyterHub on which whoever logs in lands on the haarwidgets dashboard. See docs/serving.md."""

import sys

c = get_config()  # noqa: F821 (JupyterHub provides it)

# Each student's server is the dashboard itself, with no notebook and no terminal.
c.Spawner.cmd = [sys.executable, "-m", "haarwidgets", "--hub", "--preheat=0", "--max-visitors=3"]
c.Spawner.http_timeout = 120  # A whole class may log in at once.

# Everyone with an account on this machine may log in. For other logins, set authenticator_class.
c.Authenticator.allow_all = True
