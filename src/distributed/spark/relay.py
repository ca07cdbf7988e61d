"""Submits the SQL that vadalog sends, one JSON request a line, and answers in kind. It ends when its input does."""

import base64
import glob
import json
import os
import queue
import sys
import threading

BATCH_ROWS = 2000
# Spark's size estimates multiply along a lineage, even through checkpoints, until computing them takes hours.
MAX_ESTIMATE_DIGITS = 1000

# The JVM inherits stdout, so the answers get a descriptor of their own.
answers = os.fdopen(os.dup(1), "w")
os.dup2(2, 1)
spark = None
checkpoints = {}


def answer(**message):
    print(json.dumps(message), file=answers, flush=True)


def start(launch, settings):
    global spark
    home = os.environ.get("SPARK_HOME")
    if home:
        sys.path[:0] = glob.glob(os.path.join(glob.escape(home), "python", "lib", "*.zip"))
    from pyspark import SparkConf, SparkContext
    from pyspark.sql import SparkSession

    # This runs spark-submit. Only what the JVM needs at its launch goes on that command line, which others can read.
    SparkContext._ensure_initialized(conf=SparkConf().setAll(launch.items()))
    spark = SparkSession.builder.config(map={**launch, **settings}).getOrCreate()
    if "spark.checkpoint.dir" in settings:
        spark.sparkContext.setCheckpointDir(settings["spark.checkpoint.dir"])
    return spark.sparkContext.applicationId


def store(name, sql):
    result = spark.sql(sql)
    # A checkpoint remembers its partitioning only for columns that the last step of its query has renamed.
    rows = result.toDF(*[f"stored_{column}" for column in result.columns])._jdf
    if len(rows.queryExecution().optimizedPlan().stats().toString()) > MAX_ESTIMATE_DIGITS:
        rows = spark._jsparkSession.createDataFrame(rows.rdd(), rows.schema())
    table = rows.checkpoint(True) if spark.sparkContext.getCheckpointDir() else rows.localCheckpoint(False)
    type(result)(table, spark).toDF(*result.columns).createOrReplaceTempView(name)
    checkpoints[name] = table.queryExecution().analyzed().rdd()
    return checkpoints[name].count()


def fetch(sql):
    batch = []
    for row in spark.sql(sql).toLocalIterator():
        batch.append(row)
        if len(batch) == BATCH_ROWS:
            answer(rows=batch)
            batch = []
    answer(rows=batch)


def define(name, source):
    if isinstance(source, str):
        table = spark.sql(source)
    else:
        table = spark.read.format(source["format"]).options(**source["options"]).load(source["paths"] or None)
    table.toDF(*[f"c{at}" for at in range(len(table.columns))]).createOrReplaceTempView(name)
    return [{"name": column, "type": kind} for column, kind in table.dtypes]


def write(sql, target, names):
    rows = spark.sql(sql).toDF(*names)
    rows.write.format(target["format"]).options(**target["options"]).save(*target["paths"])


def drop(names):
    for name in names:
        spark.catalog.dropTempView(name)
        if name in checkpoints:
            checkpoints.pop(name).unpersist(False)


def located(uri):
    path = spark._jvm.org.apache.hadoop.fs.Path(uri)
    return path.getFileSystem(spark._jsc.hadoopConfiguration()), path


def find(pattern):
    system, path = located(pattern)
    found = system.globStatus(path) or []
    return [{"path": one.getPath().toString(), "isFolder": one.isDirectory(), "size": one.getLen()} for one in found]


def read(uri, offset, length):
    system, path = located(uri)
    stream = system.open(path)
    try:
        stream.seek(offset)
        return base64.b64encode(stream.readNBytes(length)).decode()
    finally:
        stream.close()


def temporary(uri):
    system, path = located(uri)
    system.mkdirs(path)
    system.deleteOnExit(path)


def move(source, target):
    system, path = located(target)
    system.mkdirs(path.getParent())
    # Only a FileContext renames over an existing file.
    hadoop = spark._jvm.org.apache.hadoop.fs
    options = spark.sparkContext._gateway.new_array(hadoop.Options.Rename, 1)
    options[0] = hadoop.Options.Rename.OVERWRITE
    hadoop.FileContext.getFileContext(path.toUri(), system.getConf()).rename(hadoop.Path(source), path, options)


def remove(uri):
    system, path = located(uri)
    system.delete(path, True)


def listen(requests):
    for line in sys.stdin.buffer:
        requests.put(json.loads(line))
    # The JVM stops its jobs and executors once this process has gone.
    os._exit(0)


requests = queue.Queue()
threading.Thread(target=listen, args=(requests,), daemon=True).start()
operations = {one.__name__: one for one in (start, store, fetch, define, write, drop, find, read, temporary, move, remove)}
while True:
    operation, *arguments = requests.get()
    try:
        answer(result=operations[operation](*arguments))
    except Exception as error:
        answer(error=str(error), kind=type(error).__name__)
