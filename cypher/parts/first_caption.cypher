head({{n_captions}})
