\ paceline model, format 1
\ line "example", objective violations, windows all
\ x_T_K = 1 puts a job of kind K in slot T. Everything is counted from 0.
\ kind 0: {"base": 1}
\ kind 1: {"sunroof": 2}
\ rule 0: "roof"
\* paceline *\
Minimize
cost: v_0_0 + v_0_1 + v_0_2 + v_0_3
Subject To
demand_0: x_0_0 + x_1_0 + x_2_0 = 1
demand_1: x_0_1 + x_1_1 + x_2_1 = 2
mark_0_0: x_0_1 - y_0_0 = 0
mark_0_1: x_1_1 - y_0_1 = 0
mark_0_2: x_2_1 - y_0_2 = 0
slot_0: x_0_0 + x_0_1 = 1
slot_1: x_1_0 + x_1_1 = 1
slot_2: x_2_0 + x_2_1 = 1
window_0_0: - v_0_0 + y_0_0 <= 0
window_0_1: - v_0_1 + y_0_0 + y_0_1 <= 0
window_0_2: - v_0_2 + y_0_0 + y_0_1 + y_0_2 <= 1
window_0_3: - v_0_3 + y_0_1 + y_0_2 <= 1
Bounds
 0 <= v_0_1 <= 2
 0 <= v_0_2 <= 2
Generals
v_0_1
v_0_2
Binaries
v_0_0
v_0_3
x_0_0
x_0_1
x_1_0
x_1_1
x_2_0
x_2_1
y_0_0
y_0_1
y_0_2
End
