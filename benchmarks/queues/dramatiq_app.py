"""The job as a Dramatiq actor, on the Redis at BENCHMARK_REDIS."""

import os

import dramatiq
from dramatiq.brokers.redis import RedisBroker
from dramatiq.results import Results
from dramatiq.results.backends import RedisBackend

from benchmarks.queues.job import answer

dramatiq.set_encoder(dramatiq.PickleEncoder())
broker = RedisBroker(url=os.environ["BENCHMARK_REDIS"])
broker.add_middleware(Results(backend=RedisBackend(url=os.environ["BENCHMARK_REDIS"])))
dramatiq.set_broker(broker)
fzl = dramatiq.actor(answer, store_results=True)
