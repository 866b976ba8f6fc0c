# Writes the files beside it, which the tests read: Rscript make.R, in this folder.
# The classes of bit64, hms, data.table and sf are built by hand, so that base R will do.
big <- function(high, low) readBin(writeBin(c(low, high), raw(), endian = "little"), "double",
                                   endian = "little")
shots <- data.frame(
  year = 2019:2021,
  date = as.Date(c("2019-12-31", NA, "1969-07-01")),
  set = as.POSIXct(c("2020-01-01 00:30:00", "2020-07-01 23:59:59", NA), tz = "Pacific/Auckland"),
  zone = factor(c("20", NA, "10"), levels = c("30", "20", "10")),
  kg = c(1.25, NA, 1e5),
  n = c(3L, NA, -1L),
  ok = c(TRUE, NA, FALSE),
  vessel = c("Høgifossur", NA, iconv("Peña", "UTF-8", "latin1")),
  code = as.character(c(7L, NA, 9L)),
  soak = as.difftime(c(90, NA, 1500), units = "mins")
)
shots$id <- structure(c(big(2097152L, 1L), big(NA_integer_, 0L), big(0L, 5L)), class = "integer64")
shots$time <- structure(c(300, NA, 52200), units = "secs", class = c("hms", "difftime"))
shots$hauled <- strptime(c("31/01/2020 14:30", NA, "01/02/2020 00:00"), "%d/%m/%Y %H:%M")
shots$landed <- structure(c(18262L, NA, 0L), class = c("IDate", "Date"))
class(shots) <- c("tbl_df", "tbl", "data.frame")
saveRDS(shots, "shots.rds")
saveRDS(shots, "shots_plain_2.rds", compress = FALSE, version = 2)
save(shots, file = "shots_bzip2.rda", compress = "bzip2")
save(shots, file = "shots_xz.RData", compress = "xz")

hauls <- data.frame(year = 2020, haul = 1:2)
survey <- list(north = data.frame(year = 2021), notes = "none")
half <- function(x) x / 2
save(hauls, survey, half, file = "several.rda")
saveRDS(matrix(1:4, 2), "matrix.rds")
saveRDS(list(1:1e9), "sequence.rds")

odd <- data.frame(year = 2020, set = .POSIXct(1577878200, ""))
odd$month <- structure(2020.25, class = "yearmon")
odd$lengths <- list(1:3)
saveRDS(odd, "odd.rds")

point <- function(x, y) structure(c(x, y), class = c("XY", "POINT", "sfg"))
places <- data.frame(year = 2020:2021)
places$geometry <- structure(
  list(point(500000, 0), point(NA_real_, NA_real_)),
  crs = structure(list(input = "EPSG:32609", wkt = "EPSG:32609"), class = "crs"),
  class = c("sfc_POINT", "sfc")
)
saveRDS(structure(places, class = c("sf", "data.frame")), "sf.rds")

# As the packages units and bit64 store their columns.
with_unit <- function(values, unit) {
  symbols <- structure(list(numerator = unit, denominator = character()), class = "symbolic_units")
  structure(values, units = symbols, class = "units")
}
measured <- data.frame(year = c(2020, 2020))
bits <- as.raw(c(1, 0, 0, 0, 0, 0, 32, 0, 2, 0, 0, 0, 0, 0, 32, 0))
measured$shot_id <- structure(readBin(bits, "double", 2, endian = "little"), class = "integer64")
measured$depth_m <- with_unit(c(100, 200), "ft")
measured$kg_COD <- with_unit(c(1, 2), "t")
measured$duration_h <- as.difftime(c(90, 120), units = "mins")
measured$soak <- as.difftime(c(90, 1800), units = "mins")
saveRDS(measured, "units.rds")
