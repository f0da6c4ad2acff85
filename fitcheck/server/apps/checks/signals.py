"""Sent inside the transaction that writes the change, so a receiver's rows commit with it or not at all.

A receiver writes rows and nothing else: no mail, no HTTP.
"""

from django.dispatch import Signal

check_stored = Signal()  # when a check has been accepted: `check`
check_finished = Signal()  # once for each check, done or failed: `check`
decision_recorded = Signal()  # `decision`, and as `actor` the log-in or key that made it, if any
readiness_changed = Signal()  # `rows`: each `Readiness` whose published answer has changed
