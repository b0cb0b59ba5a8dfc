# PyInstaller's recipe. build_standalone.py runs it.
import runpy
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_dynamic_libs, collect_submodules, copy_metadata

root = Path(SPECPATH).parent
# These load modules by name or carry native code, and have no hooks of their own.
packages = "ranbox_gui", "uproot", "awkward", "awkward_cpp", "fsspec", "pyreadstat"
by_name = [name for package in packages for name in collect_submodules(package)]
# Optional imports of our libraries, which RanBox never reaches.
unused = """
    tkinter pandas pytest mypy IPython tables jax torch duckdb numexpr openpyxl pydantic httpx setuptools
    pyarrow.flight pyarrow._flight pyarrow._s3fs pyarrow.tests PIL._avif PIL._webp PIL._imagingcms PIL._imagingft
    astropy.wcs PySide6.QtNetwork PySide6.QtDBus
""".split()
unused_files = """
    libarrow_flight libarrow_s3 arrow_python_flight pyarrow/include pyarrow/tests Qt/translations eopc04 finals2000A
""".split()
analysis = Analysis(
    [str(root / "packaging" / "standalone.py")],
    pathex=[str(root)],
    hiddenimports=[*by_name, *(f"matplotlib.backends.backend_{name}" for name in ("agg", "pdf", "svg"))],
    datas=[
        *collect_data_files("ranbox_gui"),
        *collect_data_files("astropy", True, includes=["CITATION", "**/*tab.py", "**/*.cfg", "io/votable/data/ucd*"]),
        *(each for name in ("awkward_cpp", "numba", "llvmlite", "numpy") for each in copy_metadata(name)),
    ],
    binaries=[*collect_dynamic_libs("awkward_cpp"), *collect_dynamic_libs("hdf5plugin")],
    hookspath=[str(root / "packaging" / "hooks")],
    excludes=unused,
    hooksconfig={"matplotlib": {"backends": "Agg"}},
    # numba caches by source file. From real files it finds its cache whichever folder the program starts in.
    module_collection_mode={"ranbox_gui": "py", "awkward": "pyz+py"},
)
archive = PYZ(analysis.pure)
programs = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=name == "ranbox")
    for name in ("ranbox-gui", "ranbox")
]
files = [each for each in (*analysis.binaries, *analysis.datas) if not any(n in Path(each[0]).as_posix() for n in unused_files)]
COLLECT(*programs, files, name="RanBox")
write_notices = runpy.run_path(str(root / "packaging" / "notices.py"))["write_notices"]
shipped = [each[1] for each in (*analysis.scripts, *analysis.pure, *files)]
for path in write_notices(shipped, Path(DISTPATH) / "RanBox" / "licences"):
    print(f"Before you pass this folder on, add the licence of {path} to its licences folder.")
