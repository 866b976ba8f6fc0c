-- The box around the waters of one of IOTC's irregular areas. IOTC publishes no outlines, so these
-- are approximate: a district or port has the sea off its stretch of coast, and a zone its extent.
-- A name such as BERU-UN1 is a class of boat at the port before the hyphen.
CREATE OR REPLACE FUNCTION raw.named_box(
    area text,
    OUT west float8, OUT south float8, OUT width_deg float8, OUT height_deg float8,
    OUT remark text, OUT fault text, OUT faulty text)
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    SELECT w, s, e - w, n - s INTO west, south, width_deg, height_deg
    FROM (VALUES
        -- Names, then west, south, east and north in degrees.
        ('PERSIANGLF', 48, 24, 56.5, 30.5),
        ('REDSEA', 32.5, 12.5, 43.5, 30),
        ('OMANSEA', 56.5, 22.5, 61.5, 26.5),
        ('PAKISTAN', 61.5, 21, 68, 25.5),
        ('BIOT', 68, -11, 76, -2),
        ('SYCZEE', 43, -13, 60, 0),
        -- Yemen
        ('HADRAM', 48, 13, 51, 15),
        ('ALMAHRA', 51, 14.5, 53.5, 16.75),
        -- Oman
        ('OMAN', 53, 15, 61, 24),
        ('MUSAD MUBUK MUDAB MUKHA', 56, 25.5, 56.75, 26.5),
        ('BATIN BAKHA BAMUS BASUW BBARK BLIWA BSAHA BSHIN BSOHA', 56.5, 23.5, 58, 25),
        ('MUSCA MMUSC MMUTR MQURA MSEEB', 58, 23, 59.5, 24),
        ('SHARQ SJALA SMASI SSUR', 58.5, 20, 60, 23),
        ('ALWUS AWADU AWALJ AWMAH', 56.5, 18, 59, 20.5),
        ('DHOFA DDHAL DMIRB DRHKU DSADA DSALA DSHHA DTAQA', 53, 16, 56.5, 18),
        -- Iran, from west to east
        ('IRAN', 48.5, 24, 61.5, 30.5),
        ('KHOUZESTAN ABADAN HENDIJAN MAHSHAHR IRN01 IRN02', 48.5, 29.5, 50, 30.5),
        ('DEYLAM GENAVEH IRN03 IRN04', 49.5, 29, 50.75, 30.25),
        ('BUSHRCOAST', 50, 27, 52.75, 30),
        ('BUSHEHR IRN05 IRN06', 50, 28, 51.25, 29.25),
        ('DAYER NAKHLE IRN07 IRN08 IRN09', 51, 27, 52.75, 28),
        ('HORMOZGAN', 52.75, 25, 59, 27.25),
        ('IRN10 IRN11 IRN12', 52.75, 26, 54.25, 27.25),
        ('LENGEH IRN13', 54.25, 25.75, 55.5, 26.75),
        ('BANDAR KOLAHI QUISHM IRN14 IRN15 IRN16 IRN17 IRN14_OLD IRN15_OLD', 55.5, 26.25, 57.25, 27.25),
        ('JASK IRN18 IRN19 IRN20 IRN21 IRN26 IRN27 IRN16_OLD IRN17_OLD', 56.75, 25, 59, 26.25),
        ('SISTAN BERIS POZM RAMIN IRN181 IRN22 IRN23 IRN24 IRN28 IRN29 IRN30 IRN18_OLD IRN19_OLD',
            59, 24, 61.5, 25.5),
        -- The atolls of the Maldives, from north to south
        ('NTHILA HDHKUL', 72.25, 6.25, 73.5, 7.5),
        ('SHAV SMILAD', 72.75, 5.5, 73.75, 6.5),
        ('RKAN BAA', 72.5, 4.75, 73.25, 6),
        ('FAADHI', 73.25, 5, 74, 5.75),
        ('KMALE MALE', 73.25, 3.75, 74, 5),
        ('RALIF NRALIF SRALIF', 72.5, 3.5, 73.25, 4.5),
        ('FELID MMADU', 73.25, 2.75, 74, 3.75),
        ('NNILAN DHKUDA', 72.5, 2.5, 73.25, 3.5),
        ('KOLHUM LMAAM', 72.75, 1.5, 73.75, 2.75),
        ('GAVILI GAVILIKO GAVILIVI GDHGAD GDHTHI', 72.75, 0, 73.75, 1),
        ('FUVAHM ADDU ADDUHI ADDUMA', 72.75, -1, 73.75, 0),
        -- Sri Lanka, by its statistical zones and their ports
        ('SRIL', 77, 2.5, 85, 11.5),
        ('LKANW CHIL KALP KAND THAL', 78.75, 7.5, 80, 9),
        ('LKAW NEGO', 78.5, 6.75, 80, 7.5),
        ('LKASW BERU GALL HIKA KALT PANA', 78.75, 5, 80.25, 6.75),
        ('LKAS DOND GAND KOTT MIRI NILW WELI', 80.25, 4.5, 80.75, 6),
        ('LKASE HAMB KIRI KLMT KUDA TANG', 80.75, 4.75, 82.5, 6.5),
        ('LKAE KALM MALI VALA', 81.5, 6.5, 83, 8.25),
        ('LKANE CODB MUTH SALL TRIN', 80.75, 8.25, 82.5, 10),
        -- Thailand, Malaysia and Indonesia
        ('ANDAM INOCE', 96, 6.5, 99.75, 10),
        ('PERLIS KEDAH', 99, 5.5, 100.5, 6.5),
        ('PENANG', 99.25, 5, 100.5, 5.5),
        ('PERAK', 99.5, 3.75, 100.75, 5),
        ('SELANGOR', 100.5, 2.5, 101.75, 3.75),
        ('BACEH', 94, 4.5, 96, 6.5),
        ('PADANG BUNG', 98, -3, 101, 0),
        ('PELRATU', 105, -9, 107.5, -7),
        ('CILA', 108, -9.5, 110, -7.75),
        ('PRIGI', 110.5, -10, 113, -8.25),
        ('BALI BENO', 114, -10, 116, -8.25)
    ) AS areas (names, w, s, e, n)
    WHERE upper(split_part(area, '-', 1)) = ANY(string_to_array(names, ' '));
    IF west IS NULL THEN
        remark := 'the area is not a grid cell and has no known extent, so they count in totals '
            'but are on no map';
    END IF;
END
$$;
