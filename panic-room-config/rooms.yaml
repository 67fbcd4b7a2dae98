# This folder is complete in itself and is loaded apart from policy/, so breakglass works when the policy is broken.
# Guard changes to it more closely than any others.

# The networks from which the glass can be broken, and from which it can then be used.
rooms:
  hq:
    networks: [192.0.2.0/28, "2001:db8:1::/64"]

breakglass:
  max: 1h
  # Lets a responder confirm their own command when no peer has answered in this time. It alerts, and marks the review.
  # solo_after: 10m

# Load balancers in front of the bastion. Only these are believed about a client's address, and they must give it:
# by the PROXY protocol for SSH, and in X-Forwarded-For for HTTP.
balancers: []
