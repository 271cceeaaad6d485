// A Yosys technology map: wide multiplexers onto the 7-series' own, which ABC cannot find.
// Sixteen inputs then take four LUTs. `synth_xilinx -widemux` does the same, many times slower.

module \$_MUX4_ (input A, B, C, D, S, T, output Y);
    LUT6 #(.INIT(64'hff00f0f0ccccaaaa)) u_lut (.I0(A), .I1(B), .I2(C), .I3(D), .I4(S), .I5(T), .O(Y));
endmodule

module \$_MUX8_ (input A, B, C, D, E, F, G, H, S, T, U, output Y);
    wire low, high;
    \$_MUX4_ u_low  (.A(A), .B(B), .C(C), .D(D), .S(S), .T(T), .Y(low));
    \$_MUX4_ u_high (.A(E), .B(F), .C(G), .D(H), .S(S), .T(T), .Y(high));
    MUXF7 u_join (.I0(low), .I1(high), .S(U), .O(Y));
endmodule

module \$_MUX16_ (input A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, S, T, U, V, output Y);
    wire low, high;
    \$_MUX8_ u_low  (.A(A), .B(B), .C(C), .D(D), .E(E), .F(F), .G(G), .H(H), .S(S), .T(T), .U(U), .Y(low));
    \$_MUX8_ u_high (.A(I), .B(J), .C(K), .D(L), .E(M), .F(N), .G(O), .H(P), .S(S), .T(T), .U(U), .Y(high));
    MUXF8 u_join (.I0(low), .I1(high), .S(V), .O(Y));
endmodule
