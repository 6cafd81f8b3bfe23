# Sourced by scripts/run and scripts/test: makes .venv and installs what is missing.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv

fail() {
  printf '%s\n' "$@" >&2
  exit 1
}

find_python() {
  local candidate
  for candidate in "${PYTHON:-python3}" python3.14 python3.13 python3.12 python3.11; do
    if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
      python=$candidate
      return
    fi
  done
  fail "Triplepoint needs Python 3.11 or later. If it has another name here, set PYTHON to it."
}

has_library() { "$python" -c 'import ctypes, sys; ctypes.CDLL(sys.argv[1])' "$1" 2>/dev/null; }
has_font() { [[ -n $(fc-list "$1" 2>/dev/null) ]]; }
has_postgresql() { command -v initdb >/dev/null || compgen -G '/usr/lib/postgresql/*/bin/initdb' >/dev/null; }
has_chromium() {
  [[ -n ${TRIPLEPOINT_CHROMIUM:-} ]] ||
    command -v chromium-headless-shell chromium chromium-browser google-chrome >/dev/null
}
# Debian has a build with no window, which is lighter.
debian_chromium() {
  grep -qx 'ID=debian' /etc/os-release && echo chromium-headless-shell || echo chromium
}

# need APT DNF PACMAN: the names of one thing's packages under each package manager.
need() {
  local names
  read -ra names <<<"${*:column:1}"
  missing+=("${names[@]}")
}

install_system_packages() {
  local install column=1 missing=()
  if command -v apt-get >/dev/null; then
    install="apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends"
  elif command -v dnf >/dev/null; then
    install="dnf install -y" column=2
  elif command -v pacman >/dev/null; then
    install="pacman -S --needed --noconfirm" column=3
  fi

  "$python" -c 'import ensurepip' 2>/dev/null ||
    need "$("$python" -c 'import sys; print("python%d.%d-venv" % sys.version_info[:2])')" python3-pip python
  { has_library libpango-1.0.so.0 && has_library libpangoft2-1.0.so.0; } ||
    need "libpango-1.0-0 libpangoft2-1.0-0" pango pango
  has_library libharfbuzz-subset.so.0 || need libharfbuzz-subset0 harfbuzz harfbuzz
  { has_font "Liberation Serif" && has_font "DejaVu Sans"; } ||
    need "fontconfig fonts-liberation fonts-dejavu-core" \
      "fontconfig liberation-fonts dejavu-sans-fonts" "fontconfig ttf-liberation ttf-dejavu"
  if [[ $1 == test ]]; then
    has_chromium || need "$(debian_chromium)" chromium chromium
    has_postgresql || need postgresql postgresql-server postgresql
    command -v redis-server >/dev/null || need redis-server redis redis
    command -v git >/dev/null || need git git git
    command -v pdfsig >/dev/null || need poppler-utils poppler-utils poppler
    has_library libatomic.so.1 || need libatomic1 libatomic gcc-libs # for Playwright's driver
  fi

  ((${#missing[@]})) || return 0
  [[ -n ${install:-} ]] || fail "Install these, by their names on your system: ${missing[*]}"
  install="$install ${missing[*]}"
  echo "Installing ${missing[*]}" >&2
  if [[ $(id -u) == 0 ]]; then
    sh -c "$install" >&2
  elif sudo -n true 2>/dev/null; then
    sudo -n sh -c "$install" >&2
  else
    fail "That needs administrator rights. Run this, then try again:" "" "  sudo sh -c '$install'"
  fi
}

install_python_packages() {
  local requirements=$root/requirements.txt stamp=$venv/installed-$1 wanted
  [[ $1 == test ]] && requirements=$root/requirements-dev.txt
  # A virtual environment does not survive a move, so its place is part of the stamp.
  wanted=$({ echo "$root"; cat "$root"/requirements*.txt "$root/pyproject.toml"; } | cksum)
  [[ -x $venv/bin/python && $(cat "$stamp" 2>/dev/null) == "$wanted" ]] && return

  echo "Installing Python packages into .venv" >&2
  "$venv/bin/pip" --version 2>/dev/null | grep -qF "$venv" || "$python" -m venv --clear "$venv"
  # Most of what is installed is never imported, so Python compiles as it goes, where it may.
  local options=(--quiet --disable-pip-version-check)
  [[ -n ${PYTHONDONTWRITEBYTECODE:-} ]] || options+=(--no-compile)
  "$venv/bin/pip" install "${options[@]}" -r "$requirements" -e "$root" >&2
  echo "$wanted" | tee "$venv/installed-run" >"$stamp"
}

# set_up run|test
set_up() {
  find_python
  install_system_packages "$1"
  install_python_packages "$1"
}
