# The lab label-stacks, for containerlab. Try:
#   docker exec clab-label-stacks-h1 ping 203.0.113.10
name: label-stacks

topology:
  defaults:
    kind: linux
    image: frr-labelplane
    # The lab's links begin at eth0.
    network-mode: none
    sysctls:
      net.ipv4.ip_forward: 1
      net.ipv4.conf.all.rp_filter: 0
      net.ipv4.conf.default.rp_filter: 0
      net.ipv6.conf.all.disable_ipv6: 0
      net.ipv6.conf.all.forwarding: 1

  nodes:
    r1:
      binds:
        - daemons:/etc/frr/daemons
        - ../label-stacks/r1/frr.conf:/etc/frr/frr.conf
    r2:
      binds:
        - daemons:/etc/frr/daemons
        - ../label-stacks/r2/frr.conf:/etc/frr/frr.conf
    r3:
      binds:
        - daemons:/etc/frr/daemons
        - ../label-stacks/r3/frr.conf:/etc/frr/frr.conf
    r4:
      binds:
        - daemons:/etc/frr/daemons
        - ../label-stacks/r4/frr.conf:/etc/frr/frr.conf
    r5:
      binds:
        - daemons:/etc/frr/daemons
        - ../label-stacks/r5/frr.conf:/etc/frr/frr.conf
    h1:
      cmd: sleep infinity
      exec:
        - ip address add 198.51.100.10/24 dev eth0
        - ip address add 2001:db8:1::10/64 dev eth0
        - ip route add default via 198.51.100.1
        - ip route add default via 2001:db8:1::1
    h2:
      cmd: sleep infinity
      exec:
        - ip address add 203.0.113.10/24 dev eth0
        - ip address add 2001:db8:2::10/64 dev eth0
        - ip route add default via 203.0.113.1
        - ip route add default via 2001:db8:2::1

  links:
    - endpoints: ["h1:eth0", "r1:eth0"]
    - endpoints: ["r1:eth1", "r2:eth0"]
    - endpoints: ["r2:eth1", "r3:eth0"]
    - endpoints: ["r3:eth1", "r4:eth0"]
    - endpoints: ["r4:eth1", "r5:eth0"]
    - endpoints: ["r5:eth1", "h2:eth0"]
