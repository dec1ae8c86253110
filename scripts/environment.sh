# Sourced by the other scripts. `prepare [EXTRA]` makes and fills .venv when it is missing or out of date.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv

prepare() {
    local extra=${1:-} wanted
    local stamp=$venv/installed${extra:+-$extra}
    # The path counts too: an editable install stops working when its checkout moves.
    wanted="$root $(cksum <"$root/pyproject.toml")"
    if [ -x "$venv/bin/python" ] && [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ]; then return; fi
    {
        echo "Installing floorwise into $venv ..."
        "${PYTHON:-python3}" -m venv "$venv" &&
        "$venv/bin/python" -m pip install --quiet --editable "$root${extra:+[$extra]}"
    } >&2 || return
    # As a wheel's installation does, and also where PYTHONDONTWRITEBYTECODE is set.
    (cd "$root" && "$venv/bin/python" -m compileall -qq ./*/) || true
    echo "$wanted" | tee "$venv/installed" >"$stamp"
}
