"""The results of the paper (Xia, Fan and Tsui), measured again."""
