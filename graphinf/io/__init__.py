"""Files and data sets to Graph; tables out."""
