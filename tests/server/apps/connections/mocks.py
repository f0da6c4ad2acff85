"""Samsara, Geotab and Open Wearables as small servers on loopback, with two records to a page."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit
from uuid import uuid4

SECRET = "simulated-secret-4711"
PAGE = 2


def stamp(moment):
    return moment.strftime("%Y-%m-%dT%H:%M:%SZ")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        mock, url = self.server, urlsplit(self.path)
        self.route, self.query = url.path, dict(parse_qsl(url.query))
        self.body = json.loads(self.rfile.read(int(self.headers.get("Content-Length", 0))) or "null")
        status, reply, *headers = (mock.faults and mock.faults.pop(0)) or mock.answer(self)
        mock.calls.append((self, reply))
        content = reply if isinstance(reply, bytes) else json.dumps(reply).encode()
        self.send_response(status)
        for name, value in [("Content-Length", len(content)), *headers]:
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    do_POST = do_DELETE = do_GET

    def log_message(self, *_):
        pass


class Mock(HTTPServer):
    """`faults` are sent in place of the next answers. A None among them lets one answer through."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url, self.faults, self.calls = f"http://127.0.0.1:{self.server_port}", [], []

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


def page_of(items, cursor):
    end = int(cursor or 0) + PAGE
    return items[end - PAGE : end], str(end) if end < len(items) else ""


class Samsara(Mock):
    def __init__(self):
        super().__init__()
        self.drivers, self.hos, self.tachograph = {}, [], []

    def person(self, remote_id, number, name, active=True, tag="Night"):
        self.drivers[remote_id] = {
            "id": remote_id,
            "name": name,
            "username": f"user{remote_id}",
            "externalIds": {"payrollId": number} if number else {},
            "tags": [{"id": "1", "name": tag}],
            "driverActivationStatus": "active" if active else "deactivated",
        }

    def log(self, remote_id, status, start, end=None):
        log = {"hosStatusType": status, "logStartTime": stamp(start)} | (
            {"logEndTime": stamp(end)} if end else {}
        )
        self.hos.append({"driver": {"id": remote_id, "name": "Simulated"}, "hosLogs": [log]})

    def activity(self, remote_id, state, start, end):
        entry = {"state": state, "startTime": stamp(start), "endTime": stamp(end), "isManualEntry": False}
        self.tachograph.append({"driver": {"id": remote_id, "name": "Simulated"}, "activity": [entry]})

    def answer(self, request):
        if request.headers["Authorization"] != f"Bearer {SECRET}":
            return 401, {"message": f"Invalid token {request.headers['Authorization']}", "requestId": "1"}
        status = request.query.get("driverActivationStatus", "active")
        items = {
            "/fleet/drivers": [
                each for each in self.drivers.values() if each["driverActivationStatus"] == status
            ],
            "/fleet/hos/logs": self.hos,
            "/fleet/drivers/tachograph-activity/history": self.tachograph,
        }[request.route]
        data, cursor = page_of(items, request.query.get("after"))
        return 200, {"data": data, "pagination": {"endCursor": cursor, "hasNextPage": bool(cursor)}}


def geotab_error(kind, *headers):
    return 200, {"error": {"message": SECRET, "data": {"type": kind}}}, *headers


class Geotab(Mock):
    def __init__(self):
        super().__init__()
        self.records = {"User": [], "DutyStatusLog": []}
        self.path, self.session, self.sign_ins = "ThisServer", None, 0

    def person(self, remote_id, number, until="2050-01-01T00:00:00.000Z"):
        names = {"firstName": "Driver", "lastName": remote_id}
        self.records["User"].append({"id": remote_id, "employeeNo": number, "activeTo": until, **names})

    def log(self, driver, status, at, **fields):
        logs = self.records["DutyStatusLog"]
        log = {"id": f"a{len(logs):03}", "driver": driver, "status": status, "dateTime": stamp(at)}
        logs.append({"state": "Active", **log, **fields})
        return logs[-1]

    def answer(self, request):
        params = request.body["params"]
        if request.body["method"] == "Authenticate":
            self.sign_ins += 1
            if params["password"] != SECRET:
                return geotab_error("InvalidUserException")
            self.session = f"simulated-session-{self.sign_ins}"
            credentials = {"database": "fleet", "userName": params["userName"], "sessionId": self.session}
            return 200, {"result": {"credentials": credentials, "path": self.path}}
        if params["credentials"]["sessionId"] != self.session:
            return geotab_error("InvalidUserException")
        after = params.get("sort", {}).get("offset", "")
        return 200, {
            "result": [each for each in self.records[params["typeName"]] if each["id"] > after][:PAGE]
        }


class OpenWearables(Mock):
    def __init__(self):
        super().__init__()
        self.consents, self.sleeps, self.pulses = {}, [], []

    def answer(self, request):
        if request.headers["X-Open-Wearables-API-Key"] != SECRET:
            return 401, {"detail": "Invalid key"}
        match request.command, request.route.split("/")[3:]:
            case "GET", ["users"]:
                return 200, {"items": []}
            case "POST", ["users"]:
                self.consents[user := str(uuid4())] = []
                return 201, {"id": user}
            case "GET", ["oauth", "providers"]:
                return 200, [{"provider": "oura", "name": "Oura"}, {"provider": "polar", "name": "Polar"}]
            case "GET", ["oauth", provider, "authorize"]:
                return 200, {"authorization_url": f"https://{provider}.invalid/consent", "state": "1"}
            case "GET", ["users", user, "connections"] if user in self.consents:
                return 200, [{"provider": each, "status": "active"} for each in self.consents[user]]
            case "DELETE", ["users", user, "connections", provider]:
                self.consents[user].remove(provider)
                return 204, b""
            case "GET", ["users", _, "events", "sleep"]:
                items = [{"start_time": stamp(start), "end_time": stamp(end)} for start, end in self.sleeps]
            case "GET", ["users", _, "timeseries"]:
                items = [{"timestamp": stamp(at), "value": 57} for at in self.pulses]
            case _:
                return 404, {"detail": "Not found"}
        data, cursor = page_of(items, request.query.get("cursor"))
        return 200, {"data": data, "pagination": {"next_cursor": cursor or None, "has_more": bool(cursor)}}
