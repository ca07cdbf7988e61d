# Neovim from Debian, unless TEST_NEOVIM names one already. The test starts it.
if [ -z "${TEST_NEOVIM:-}" ]; then
  command -v nvim >/dev/null || apt_install neovim
  TEST_NEOVIM="$(command -v nvim)"
fi
export TEST_NEOVIM
