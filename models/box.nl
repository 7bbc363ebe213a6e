g3 1 1 0	# The open box of most volume from 12 square metres of sheet. Its maximum is 4.
 2 1 1 0 0	# variables, constraints, objectives, ranges, equations
 1 1	# nonlinear constraints, objectives
 0 0	# network constraints
 2 2 2	# nonlinear variables in constraints, objectives, both
 0 0 0 1	# arcs, imported functions, arithmetic, flags
 0 0 0 0 0	# integer variables of each kind
 2 2	# nonzeros of the Jacobian, of the gradient
 6 6	# longest names
 1 0 0 0 0	# defined variables of each kind
V2 0 0	# floor = side^2
o5
v0
n2
C0	# sheet: floor + 4*side*height
o0
v2
o2
n4
o2
v0
v1
O0 1	# maximize volume: floor*height
o2
v2
v1
r
1 12
b
0 0 4
0 0 4
k1
1
J0 2
0 0
1 0
G0 2
0 0
1 0
