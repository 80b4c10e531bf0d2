from . import ROOT, committed, stale

for name, text in stale(committed()).items():
    (ROOT / name).write_text(text, encoding="utf-8", newline="\n")
    print("wrote", name)
