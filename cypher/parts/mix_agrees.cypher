abs(mix - seen[2]) <= $tolerance * seen[2] AND {{n_is_intact}}
