# From 3 tests at 100 to 140 m/s, with impingement as the response.
format_version: 1
c1: 4.945565184395864e+16
c2: 7.695450035353591
c1_cv: 0.28269390578304476
c2_cv: 0.007685059643770816
correlation: 0.9995860476611043
c1_distribution: lognormal
