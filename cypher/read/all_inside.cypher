RETURN {{all_start_inside}} AS starts, {{all_end_inside}} AS ends
