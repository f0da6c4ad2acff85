"""Acting on the admin's pages."""

import re

from django.urls import reverse


def post(world, route, *ids, by="admin", **fields):
    return world.browser(by).post(reverse(route, args=ids), fields)


def get(world, route, *ids, **query):
    return world.browser("admin").get(reverse(route, args=ids), query)


def shown_once(response):
    return re.search(r'id="to-copy"[^>]*>([^<]+)', response.text)[1]
