# Chromium from Debian, unless TEST_CHROMIUM names one already. The test starts it.
if [ -z "${TEST_CHROMIUM:-}" ]; then
  command -v chromium >/dev/null || apt_install chromium fonts-dejavu-core
  TEST_CHROMIUM="$(command -v chromium)"
fi
export TEST_CHROMIUM
