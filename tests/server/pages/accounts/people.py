from django.test import Client
from django.urls import reverse

PASSWORD = "the old long phrase"


def with_password(user):
    user.set_password(PASSWORD)
    user.save()
    return user


def sign_in(username, password=PASSWORD, client=None, **fields):
    return (client or Client()).post(reverse("login"), {"username": username, "password": password, **fields})


def is_in(client):
    return client.get(reverse("account")).status_code == 200


def reset_by_link(client, path):
    page = client.get(path, follow=True)
    reply = client.post(page.request["PATH_INFO"], {"new_password1": PASSWORD, "new_password2": PASSWORD})
    assert reply.status_code == 302
