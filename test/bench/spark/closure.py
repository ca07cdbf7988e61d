"""Transitive closure written directly for PySpark, semi-naive. Arguments: the edges, and the driver's memory."""

import os
import sys

from pyspark.sql import SparkSession
from pyspark.sql.functions import broadcast, col

path, memory = sys.argv[1:]
os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
spark = (
    SparkSession.builder.master("local[*]")
    .config("spark.driver.memory", memory)
    .config("spark.driver.host", "127.0.0.1")
    .config("spark.driver.bindAddress", "127.0.0.1")
    .config("spark.ui.enabled", "false")
    .config("spark.ui.showConsoleProgress", "false")
    .config("spark.sql.shuffle.partitions", os.cpu_count())
    .getOrCreate()
)

edges = spark.read.csv(path, schema="source long, target long").distinct().localCheckpoint()
steps = broadcast(edges.select(col("source").alias("via"), col("target").alias("next")))
paths = delta = edges
added = total = edges.count()
while added > 0:
    longer = delta.join(steps, col("target") == col("via")).select("source", col("next").alias("target"))
    delta = longer.distinct().join(paths, ["source", "target"], "left_anti").localCheckpoint()
    added = delta.count()
    total += added
    paths = paths.union(delta)

print(f"size({total}).")
