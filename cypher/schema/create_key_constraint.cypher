CREATE CONSTRAINT {{index}} IF NOT EXISTS FOR (n:{{label}}) REQUIRE {{properties}} IS UNIQUE
