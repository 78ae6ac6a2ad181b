SELECT * EXCLUDE (pad_attribute), 'UTF8' AS character_set_name FROM information_schema.collations
