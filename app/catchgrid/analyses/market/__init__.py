"""How each species' price follows the volume landed (Bravington & Foster 2015)."""
