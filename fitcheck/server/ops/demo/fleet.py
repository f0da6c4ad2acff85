"""Building the demo fleet. Its checks go through the same intake and assessment as real ones."""

from dataclasses import dataclass, replace
from datetime import timedelta
from random import Random

from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac

from fitcheck.server.apps.checks import intake, queue
from fitcheck.server.apps.checks.assessment import assess_check
from fitcheck.server.apps.checks.models import Action, Check, Outcome
from fitcheck.server.apps.checks.readiness import store as readiness
from fitcheck.server.apps.fleets.models import Driver, Fleet, Role, Sex, User
from fitcheck.server.ops.demo.days import DECIDED_TODAY, working_days
from fitcheck.server.ops.demo.drives import simulate_drives
from fitcheck.server.ops.demo.logs import LATE_LOG_DRIVER, send_late_log, simulate_logs
from fitcheck.server.ops.demo.shifts import plan_shifts
from fitcheck.server.ops.demo.tablets import give_badge, tablet_at

SLUG = "demo"
DRIVERS = 40
DEPOTS = (("North depot", "Europe/Stockholm"), ("West depot", "Europe/London"))
REST_BETWEEN_SHIFTS = timedelta(hours=12)
LOG_WAIT_MIN = (2.0, 0.9)  # mean and spread: about seven minutes to a decision, now and then half an hour
PAST_DECISIONS: dict[str, tuple[str, str]] = {
    Outcome.UNFIT: (Action.STOOD_DOWN, "Simulated: shift covered by a relief driver."),
    Outcome.CAUTION: (Action.CLEARED, "Simulated: short local route with an extra break."),
    Outcome.INCONCLUSIVE: (Action.CLEARED, "Simulated: faulty strap; slept well and seems alert."),
}


class NotADemoError(Exception):
    """Real data stands where the demo would go."""


@dataclass(frozen=True)
class Login:
    username: str
    role: Role
    description: str
    driver_number: int | None = None

    @property
    def password(self) -> str:
        # From the installation's random key: unguessable, yet the same after a restart.
        return salted_hmac("demo password", self.username, algorithm="sha256").hexdigest()[:16]


LOGINS = (
    Login("driver", Role.DRIVER, "a driver with three weeks of history", driver_number=1),
    Login("newdriver", Role.DRIVER, "a driver with no checks yet", driver_number=DRIVERS + 1),
    Login("manager", Role.MANAGER, "the boards of both depots"),
    Login("reviewer", Role.REVIEWER, "also sees the heart measurements"),
    Login("admin", Role.ADMIN, "the whole fleet"),
)


@transaction.atomic
def prepare_demo(drivers: int = DRIVERS) -> tuple[Login, ...]:
    """Create the fleet, or bring an existing one up to today."""
    fleet, _ = Fleet.objects.get_or_create(
        slug=SLUG, defaults={"name": "Demo fleet (simulated)", "is_demo": True}
    )
    taken = User.objects.filter(username__in=[login.username for login in LOGINS]).exclude(fleet=fleet)
    if not fleet.is_demo or taken.exists():
        raise NotADemoError(
            "A real fleet here uses the name `demo` or a demo user name. "
            "Set FITCHECK_DATA_DIR to an empty folder to run the demo."
        )
    for login in LOGINS:
        _prepare_login(fleet, login)
    for number in range(1, drivers + 1):
        driver = _driver(fleet, number)
        if driver.active:
            _simulate_checks(driver, number)
            plan_shifts(driver, number, timezone.now())
    simulate_drives(fleet)
    return LOGINS


def _driver(fleet: Fleet, number: int) -> Driver:
    name, zone = DEPOTS[(number - 1) % len(DEPOTS)]
    depot, _ = fleet.depots.get_or_create(name=name, defaults={"time_zone": zone})
    chance = Random(number)
    defaults = {
        "name": f"Driver {number:02}",
        "depot": depot,
        "birth_year": timezone.now().year - chance.randint(22, 64),
        "sex": chance.choice([Sex.FEMALE, Sex.MALE]),
    }
    driver, _ = fleet.drivers.get_or_create(external_id=f"{number:04}", defaults=defaults)
    give_badge(driver, number)
    return driver


def _prepare_login(fleet: Fleet, login: Login) -> None:
    driver = _driver(fleet, login.driver_number) if login.driver_number else None
    defaults = {"role": login.role, "name": driver.name if driver else f"Demo {login.username}"}
    user, new = fleet.users.get_or_create(username=login.username, defaults=defaults)
    if new or not user.check_password(login.password):
        user.set_password(login.password)
        user.save()
    if driver:
        driver.user = user
        driver.save()
    elif login.role == Role.MANAGER:
        for number in range(1, len(DEPOTS) + 1):
            user.depots.add(_driver(fleet, number).depot)


def _simulate_checks(driver: Driver, number: int) -> None:
    now = timezone.localtime(timezone=driver.depot.zone)
    latest, tablet = driver.checks.first(), tablet_at(driver.depot, number)
    days = list(working_days(number, now, latest.at + REST_BETWEEN_SHIFTS if latest else None))
    simulate_logs(driver, number, days, now)
    for at, submission in days:
        check, upload = intake.prepare(driver, replace(submission, tablet=tablet))
        check.received_at = at
        intake.store(check, upload, wake=False)
        for claimed in queue.small.claim(pk=check.pk):
            assess_check(claimed)
            if now - at > REST_BETWEEN_SHIFTS or number in DECIDED_TODAY:
                _decide(claimed, Random(f"{number} {at}").lognormvariate(*LOG_WAIT_MIN))
    if days and number == LATE_LOG_DRIVER:
        send_late_log(driver)


def _decide(check: Check, minutes_later: float) -> None:
    if decision := PAST_DECISIONS.get(check.verdict.outcome):
        action, reason = decision
        when = min(check.at + timedelta(minutes=minutes_later), timezone.now())
        check.decisions.create(action=action, reason=reason, decided_by="Demo manager", created_at=when)
        readiness.refresh(check.driver_id)
