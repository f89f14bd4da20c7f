import motiflab
from motiflab import ArrayGraph, Motif, UserError, param, register


class File(Motif):
    """A wiring file. The keys of `AnyFile` are not here, since subclasses may use those names."""

    path: str | None = param(None, "the file")
    rows: str | None = param(None, "what a matrix's rows are", choices=("source", "target", None))
    columns: list | None = param(
        None, "[source,target] or [source,target,weight]: names or numbers"
    )
    where: str | list | None = param(None, "keep only the rows with COLUMN:VALUE")
    weighted: bool = param(True, "false keeps only the sign of each weight")
    directed: bool | None = param(None, "false makes every edge run both ways; as the file if null")
    inhibitory: list | None = param(None, "nodes of type I: labels, or patterns such as DD*")
    types_path: str | None = param(None, "a table that gives E or I for every node")
    encoding: str | None = param(None, "of a file that is neither Unicode nor Windows-1252")
    decimal: str | None = param(None, "the decimal mark", choices=("point", "comma", None))

    @ArrayGraph.as_networkx
    def graph(self) -> ArrayGraph:
        if not self.path:
            raise UserError("motif=file needs a file to read. Give motif.path=FILE.")
        if self.types is not None and (self.inhibitory or self.types_path):
            other = "inhibitory" if self.inhibitory else "types_path"
            raise UserError(f"motif.types and motif.{other} both set types. Give one.")
        own = AnyFile if isinstance(self, AnyFile) else File
        keys = own.fields.keys() - Motif.fields.keys()
        return motiflab.read_network(**{key: getattr(self, key) for key in keys}, arrays=True)


@register("file")
class AnyFile(File):
    """An edge list or matrix (text, Excel, MATLAB, NumPy), GraphML, GML, GEXF, Pajek and more."""

    sheet: str | int | None = param(None, "of a workbook with several: its name or number")
    variable: str | None = param(None, "of a MATLAB or .npz file with several")
    labels: str | None = param(None, "the attribute or the variable that names the nodes")
    counts: bool | None = param(None, "whether the first row counts the nodes and the edges")
