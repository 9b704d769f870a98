"""One FZL job through afosd and through the task queues that it could have been built on."""
