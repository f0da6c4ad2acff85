"""Settings for `gunicorn --config python:fitcheck.gunicorn`. Its own flags override them."""

import gc
import os

os.environ.setdefault("OMP_NUM_THREADS", "1")

wsgi_app = "fitcheck.wsgi:application"
bind = "127.0.0.1:8000"
workers = min(os.cpu_count() or 1, 8)  # each thread may hold one of PostgreSQL's 100 connections
threads = 4
preload_app = True  # the workers share the loaded code, and one that is replaced serves at once


def when_ready(_arbiter: object) -> None:
    gc.freeze()  # keeps the loaded code's pages shared between the forks
