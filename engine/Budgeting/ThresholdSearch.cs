using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Budgeting;

/// <summary>The threshold that was found for some tiles, and whether all of them fit the budget at it.</summary>
internal readonly record struct Fit(byte Threshold, bool IsWithinBudget);

/// <summary>Finds the lowest threshold at which some tiles of one zoom all fit.</summary>
internal sealed class ThresholdSearch(TileScale scale, Workers workers)
{
    // Where the budget is out of reach, coming this close to the smallest possible tile is enough.
    private const double CloseToSmallest = 1.1;

    private const int EducatedGuesses = 4;

    // A tile's size as a share of its estimate. Each cut corrects it.
    private double compression = 0.4;

    /// <summary>If some tile never fits, it finds the threshold at which that is nearly as small as it gets.</summary>
    /// <param name="tiles">The tiles.</param>
    /// <param name="threshold">The lowest to consider.</param>
    /// <param name="bytes">The size to get under, which is at most the budget.</param>
    public Fit Run(TileId[] tiles, byte threshold, int bytes)
    {
        TileId[] suspects = workers.Where(tiles, tile => scale.MayExceed(tile, threshold));
        if (suspects.Length == 0)
            return new Fit(threshold, IsWithinBudget: true);

        // Settling the tile that looks fullest first spares cutting all the others in far too much detail.
        int allowed = bytes;
        TileId[] over = [suspects.MaxBy(tile => scale.Estimate(tile, threshold))];
        while (over.Length > 0)
        {
            TileId fullest = over.Length == 1 ? over[0] : over.MaxBy(tile => scale.Size(tile, threshold));
            if (scale.Exceeds(fullest, TagCode.Coarsest, allowed))
                allowed = (int)(scale.Size(fullest, TagCode.Coarsest) * CloseToSmallest);
            threshold = LowestFitting(fullest, threshold, allowed);
            over = workers.Where(suspects, tile => scale.Exceeds(tile, threshold, allowed));
        }

        return new Fit(threshold, allowed == bytes);
    }

    /// <summary>Cutting is dear, so the first guesses come from the estimate. The rest bisect.</summary>
    private byte LowestFitting(TileId tile, int least, int allowed)
    {
        int enough = TagCode.Coarsest;
        for (int guesses = 0; least < enough; guesses++)
        {
            byte guess = (byte)(
                guesses < EducatedGuesses ? Guess(tile, least, enough - 1, allowed) : (least + enough) / 2
            );
            long size = scale.AtMost(tile, guess);
            if (scale.MayExceed(tile, guess))
                compression = (double)size / scale.Estimate(tile, guess);
            if (scale.Exceeds(tile, guess, allowed))
                least = guess + 1;
            else
                enough = guess;
        }

        return (byte)enough;
    }

    /// <summary>The first threshold from <paramref name="low"/> to <paramref name="high"/> that looks as if it fits.</summary>
    private int Guess(TileId tile, int low, int high, int allowed)
    {
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (compression * scale.Estimate(tile, (byte)middle) <= allowed)
                high = middle;
            else
                low = middle + 1;
        }

        return low;
    }
}
