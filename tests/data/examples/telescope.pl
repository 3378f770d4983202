% A made-up PDCG. Each nonterminal has a probability and a tree.
s(P0, s(NP,VP)) --> np(P1,NP), vp(P2,VP), {p(r1,P), P0 is P*P1*P2}.
np(P0, np(N)) --> pn(P1,N), {p(r2,P), P0 is P*P1}.
np(P0, np(D,N)) --> det(P1,D), n(P2,N), {p(r3,P), P0 is P*P1*P2}.
np(P0, np(NP,PP)) --> np(P1,NP), pp(P2,PP), {p(r4,P), P0 is P*P1*P2}.
vp(P0, vp(V,NP)) --> v(P1,V), np(P2,NP), {p(r5,P), P0 is P*P1*P2}.
vp(P0, vp(V,NP,PP)) --> v(P1,V), np(P2,NP), pp(P3,PP), {p(r6,P), P0 is P*P1*P2*P3}.
pp(P0, pp(Prep,NP)) --> prep(P1,Prep), np(P2,NP), {p(r7,P), P0 is P*P1*P2}.

pn(P, pn(W)) --> [W], {p(W,pn,P)}.
det(P, det(W)) --> [W], {p(W,det,P)}.
n(P, n(W)) --> [W], {p(W,n,P)}.
v(P, v(W)) --> [W], {p(W,v,P)}.
prep(P, prep(W)) --> [W], {p(W,prep,P)}.

p(r1,1.0). p(r2,0.3). p(r3,0.5). p(r4,0.2). p(r5,0.6). p(r6,0.4). p(r7,1.0).

p(gilbert,pn,1.0). p(a,det,1.0). p(sees,v,1.0). p(with,prep,1.0).
p(frog,n,0.4). p(man,n,0.4). p(telescope,n,0.2).
