"""Short ways to call the API."""

import json


def call(api, method, path, body=None, **headers):
    data = "" if body is None else json.dumps(body)
    return api.generic(method, f"/api/v1/{path}", data, "application/json", headers=headers)


def rows(api, path, **query):
    """Every row of a list, through all its pages."""
    page = api.get(f"/api/v1/{path}", query).json()
    found = page["results"]
    while page["next"]:
        page = api.get(page["next"]).json()
        found += page["results"]
    return found


def refusal(reply):
    assert reply["Content-Type"] == "application/problem+json"
    assert reply.json()["status"] == reply.status_code
    return reply.status_code, reply.json()["code"]
