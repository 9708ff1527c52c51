using Microsoft.Data.Sqlite;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.TileArchives;

/// <summary>Writes an MBTiles 1.3 database. Its <c>tiles</c> is a view, so that equal tiles are stored once.</summary>
internal static class MbTilesWriter
{
    // There is no journal, since a database that is not finished is thrown away. The application id is "MPBX".
    private const string Schema = """
        PRAGMA journal_mode = OFF;
        PRAGMA application_id = 0x4d504258;
        CREATE TABLE metadata (name TEXT PRIMARY KEY, value TEXT);
        CREATE TABLE images (tile_id INTEGER PRIMARY KEY, tile_data BLOB);
        CREATE TABLE map (
            zoom_level INTEGER, tile_column INTEGER, tile_row INTEGER, tile_id INTEGER,
            PRIMARY KEY (zoom_level, tile_column, tile_row)) WITHOUT ROWID;
        CREATE VIEW tiles AS SELECT zoom_level, tile_column, tile_row, tile_data FROM map JOIN images USING (tile_id);
        """;

    /// <summary>The tiles are gzipped.</summary>
    public static void Write(string path, ExportMetadata metadata, IEnumerable<ExportedTile> tiles)
    {
        try
        {
            using var database = new SqliteConnection(
                new SqliteConnectionStringBuilder { DataSource = path, Pooling = false }.ToString()
            );
            database.Open();
            using (var schema = new SqliteCommand(Schema, database))
                schema.ExecuteNonQuery();
            using SqliteTransaction transaction = database.BeginTransaction();
            Fill(transaction, metadata, tiles);
            transaction.Commit();
        }
        catch (SqliteException failure)
        {
            throw new IOException($"The MBTiles file cannot be written. {failure.Message}", failure);
        }
    }

    private static void Fill(SqliteTransaction transaction, ExportMetadata metadata, IEnumerable<ExportedTile> tiles)
    {
        using var addRow = new Insert(transaction, "metadata", columns: 2);
        foreach (var (name, value) in metadata.AsRows())
            addRow.Run(name, value);

        using var addImage = new Insert(transaction, "images", columns: 2);
        using var addTile = new Insert(transaction, "map", columns: 4);
        long images = 0;
        var contents = new TileContents(bytes =>
        {
            images++;
            addImage.Run(images, bytes.ToArray());
            return images;
        });
        foreach (ExportedTile run in tiles)
        {
            long image = contents.Place(run.Bytes);
            for (int step = 0; step < run.Run; step++)
            {
                TileId tile = run.At(step);
                int rowFromSouth = (1 << tile.Z) - 1 - tile.Y;
                addTile.Run(tile.Z, tile.X, rowFromSouth, image);
            }
        }
    }

    /// <summary>A prepared statement that adds a row to a table.</summary>
    private sealed class Insert : IDisposable
    {
        private readonly SqliteCommand command;

        public Insert(SqliteTransaction transaction, string table, int columns)
        {
            string[] names = [.. Enumerable.Range(0, columns).Select(column => $"$value{column}")];
            command = new SqliteCommand(
                $"INSERT INTO {table} VALUES ({string.Join(", ", names)})",
                transaction.Connection,
                transaction
            );
            command.Parameters.AddRange(names.Select(name => new SqliteParameter(name, null)));
        }

        public void Run(params ReadOnlySpan<object> values)
        {
            for (int column = 0; column < values.Length; column++)
                command.Parameters[column].Value = values[column];
            command.ExecuteNonQuery();
        }

        public void Dispose() => command.Dispose();
    }
}
