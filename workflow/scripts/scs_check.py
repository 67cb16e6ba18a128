import json

from mateq.replication import matrices, script, scs_check, tables

text, path, output = script.arguments()
settings = json.loads(text)
table = scs_check.measure(matrices.load(path), settings["steps"])
scs_check.require_agreement(table, settings["rtol"])
tables.write(output, table)
