from mateq.replication import script
from mateq.replication.problems import example

example.write(*script.arguments())
