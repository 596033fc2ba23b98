% insertion sort of N symbolic words in memory, then check that it is sorted: N! paths
prog(sort(N), [set(i, 1), while(lt(i, N), [set(j, i), set(go, 1),
      while(eq(go, 1), [if(lt(0, j), [if(lt(ld(j), ld(sub(j, 1))),
          [set(t, ld(j)), st(j, ld(sub(j, 1))), st(sub(j, 1), t), set(j, sub(j, 1))], [set(go, 0)])], [set(go, 0)])]),
      set(i, add(i, 1))]),
   set(i, 1), while(lt(i, N), [assert(le(ld(sub(i, 1)), ld(i))), set(i, add(i, 1))])]).
% shift-and-add multiplication on the low N bits of x: 2^N paths
prog(bits(N), [set(i, 0), set(r, 0), while(lt(i, N), [if(eq(and(shr(x, i), 1), 1), [set(r, add(r, shl(1, i)))], []), set(i, add(i, 1))]),
   assert(eq(r, and(x, sub(shl(1, N), 1))))]).
% CRC-32 steps: 2^N paths
prog(crc(N), [set(i, 0), set(c, x), while(lt(i, N), [if(eq(and(c, 1), 1), [set(c, xor(shr(c, 1), 0xEDB88320))], [set(c, shr(c, 1))]), set(i, add(i, 1))]),
   assert(lt(0, c))]).
% hash-table probes with symbolic indices: 2^N paths or so
prog(hash(N), [set(i, 0), set(h, x), while(lt(i, N), [set(k, and(shr(h, i), 255)),
      if(eq(ld(k), 0), [st(k, y)], [set(h, add(h, y))]), set(i, add(i, 1))]), assert(le(k, 255))]).
% a walk down a search tree that is laid out as a heap at a symbolic place, to depth N: 2^(N+1) paths or so
prog(tree(N), [set(i, 0), set(p, x), while(lt(i, N), [if(lt(ld(p), y), [set(p, add(add(p, p), 1))],
      [if(eq(ld(p), y), [set(i, N)], [set(p, add(add(p, p), 2))])]), set(i, add(i, 1))]), assert(le(ld(p), y))]).
% copies N characters from x to y and doubles each backslash; the buffers may overlap: 2^N paths
prog(escape(N), [set(i, 0), set(j, 0), while(lt(i, N), [set(c, ld(add(x, i))),
      if(eq(c, 92), [st(add(y, j), 92), set(j, add(j, 1))], []), st(add(y, j), c), set(j, add(j, 1)), set(i, add(i, 1))]),
   assert(le(j, add(N, 5)))]).
