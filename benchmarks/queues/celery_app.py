"""The job as a Celery task, on the Redis at BENCHMARK_REDIS."""

import os

from celery import Celery

from benchmarks.queues.job import answer

app = Celery(broker=os.environ["BENCHMARK_REDIS"], backend=os.environ["BENCHMARK_REDIS"])
app.conf.update(task_serializer="msgpack", result_serializer="msgpack", accept_content=["msgpack"])
fzl = app.task(answer)
