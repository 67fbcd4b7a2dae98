# All of these can be left out. The values under `approval`, and `stream`, are the defaults.
approval:
  timeout: 10m    # how long a command waits for a peer
  input: 1MiB     # the most that can be piped into such a command
  upload: 256MiB  # the largest upload that the bastion holds back for a peer

sessions:
  idle: 2h        # end a session through which nothing passes; by default never

recording:
  stream: 1MiB    # how much of a stream without a terminal is kept; a terminal's output is kept whole
  keep: 400d      # remove older recordings, and journal that; by default never

# database:
#   staleness: 15m  # memberships stop counting on a node that has not heard from the database for this long
