# PySpark in a virtual environment, and JDBC drivers from Maven. The tests start Spark themselves, and use
# the MariaDB of mariadb.sh.
need_java
pyspark_version=4.3.0
pyspark_home="$CACHE/pyspark"
if [ "$(cat "$pyspark_home/installed" 2>/dev/null)" != "$pyspark_version" ]; then
  python3 -c "import ensurepip" 2>/dev/null || apt_install python3-venv
  echo "Installing PySpark"
  python3 -m venv --clear "$pyspark_home"
  "$pyspark_home/bin/pip" install --quiet --disable-pip-version-check "pyspark==$pyspark_version"
  echo "$pyspark_version" >"$pyspark_home/installed"
fi

jdbc_pom="$SERVICES_DIR/spark.pom.xml"
if ! cmp -s "$jdbc_pom" "$CACHE/jdbc/pom.xml"; then
  command -v mvn >/dev/null || apt_install maven
  rm -rf "$CACHE/jdbc"
  mvn --batch-mode --quiet --file "$jdbc_pom" -DoutputDirectory="$CACHE/jdbc" -DexcludeTransitive \
    org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies
  cp "$jdbc_pom" "$CACHE/jdbc/pom.xml"
fi

export PYSPARK_PYTHON="$pyspark_home/bin/python"
export TEST_JDBC_JARS="$CACHE/jdbc"
