n.{{primary}} IS :: INTEGER NOT NULL AND n.{{salt}} IS :: FLOAT NOT NULL AND (NOT $has_levels OR {{n_levels}} IS NOT NULL)
