# MeTeoR, an independent DatalogMTL reasoner, in a virtual environment. Its one dependency only looks for updates.
meteor_home="$CACHE/meteor"
if ! "$meteor_home/bin/python" -c "import meteor_reasoner" 2>/dev/null; then
  python3 -c "import ensurepip" 2>/dev/null || apt_install python3-venv
  python3 -m venv --clear "$meteor_home"
  "$meteor_home/bin/pip" install --quiet --disable-pip-version-check --no-deps meteor-reasoner==2.0.0
fi

export TEST_METEOR_PYTHON="$meteor_home/bin/python"
