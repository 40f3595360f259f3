reduce(joined = null, word IN {{n_captions}} | coalesce(joined + ' ', '') + word)
