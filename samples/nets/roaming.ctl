# Questions about roaming.vpn.
AG linked(Home, register)                            # The phone never loses its home register.
AG !(linked(Cell, north) & linked(Cell, south))      # It is in one cell at most,
AG (linked(Cell, north) | linked(Cell, south))       # but not always in one.
AG EF linked(Cell, north)                            # It can always link to the north again,
AG (linked(Cell, south) -> AF linked(Cell, north))   # though it need not: it may call for ever.
AG (has(moving, south) -> AX fireable(call))         # After a move it can call at once.
