n.{{all}} IS :: LIST<INTEGER> NOT NULL AND n.{{scores}} IS :: LIST<FLOAT> NOT NULL
